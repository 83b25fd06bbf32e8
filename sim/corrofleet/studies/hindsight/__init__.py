"""The steps of a backtest: split the records, refit, forecast, score and judge."""
