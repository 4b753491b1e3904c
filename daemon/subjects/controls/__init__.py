"""The operator's controls: drafts, approvals, withdrawals and flags."""
