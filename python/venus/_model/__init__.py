"""The question: options, orders, their terms and the shop."""
