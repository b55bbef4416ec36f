"""Episodes, as both an environment and the controller `policy` draw and step them. Nothing here needs Gymnasium."""
