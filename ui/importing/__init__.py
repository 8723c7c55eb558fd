"""The import assistant, for spreadsheets whose layout cannot be told without asking."""
