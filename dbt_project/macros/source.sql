{# DuckDB names a database after its file. Views that leave the name out survive a rename or a copy. #}
{% macro source(source_name, table_name) %}
    {{ return(builtins.source(source_name, table_name).include(database=false)) }}
{% endmacro %}
