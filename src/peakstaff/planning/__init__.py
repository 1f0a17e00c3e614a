"""From what was read to a verdict: forecast (`demand/`), staff (`recommend`), replay (`backtest`) and judge."""
