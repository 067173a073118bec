"""The risk margin and the IFRS 17 risk adjustment, and the future SCRs behind them."""
