"""Speed and memory of elowl beside its peers, all measured in one run."""
