"""What the Horn part leaves open, handed to the search by cases: about individuals, and about classes."""
