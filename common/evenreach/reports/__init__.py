"""A result out, in the forms that people and their programs open."""
