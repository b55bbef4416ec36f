"""The built-in scenarios' baselines. `armrig regress --update` writes them."""
