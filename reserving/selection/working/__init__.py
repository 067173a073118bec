"""The working behind a selection and the diagnostics, which only this package imports."""
