"""The validation pack: its plots, its tables and its page."""

from reserving.report.pack.exhibits import FIGURES_FILE, PAGE_FILE, Pack
