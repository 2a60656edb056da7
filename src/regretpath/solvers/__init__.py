"""All that answers a question. `router` plans its runs, `run` makes each, and `verify` judges the answer."""
