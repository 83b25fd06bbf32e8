"""What is known of today's parts: the register, the records, and the life that is left."""
