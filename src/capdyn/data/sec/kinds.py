"""What the catalog calls the SEC's files. Apart from the readers, so that planning a run loads no pandas."""

FACTS, BULK_FACTS, STATEMENTS = "sec_companyfacts", "sec_companyfacts_bulk", "sec_statements"
ACCOUNTS = (FACTS, BULK_FACTS, STATEMENTS)
SUBMISSIONS = "sec_submissions"  # a firm's industry, and no accounts
