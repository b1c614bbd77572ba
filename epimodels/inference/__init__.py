"""Learning from data: fits, intervals, stages, daily rates and forecasts."""
