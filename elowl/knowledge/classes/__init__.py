"""The hierarchies of classes and properties as the Horn part gives them, and what a store keeps."""
