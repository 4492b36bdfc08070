load_from:
  - python_module:
      module_name: cdlda_assets.definitions
      location_name: cdlda
