"""Amplitudes in a table, as spreadsheets and people save them."""
