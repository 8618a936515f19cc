"""Tools for those who change the package. They are not shipped."""
