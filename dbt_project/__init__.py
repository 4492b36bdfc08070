"""The dbt project, installed as package data."""
