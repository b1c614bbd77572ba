"""The answers that check() compares with: a module for each chapter or paper."""
