"""The CCP behind HTTP, folders and queues, with its console and state file."""
