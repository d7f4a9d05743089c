"""The policy, equations and programs of arXiv 2408.09696."""
