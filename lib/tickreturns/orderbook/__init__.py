"""The one order-book engine: order-level messages in, executions with their quote out."""
