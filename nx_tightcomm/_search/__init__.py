"""Where the model's fits start. ``divide.py`` has the steps of docs/model.md."""
