"""SNOMED CT in Release Format 2 (RF2): folders or zip archives of tab-separated tables."""
