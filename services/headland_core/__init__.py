"""What the services share: schemas, the store, serving, errors, accounts and solvers."""
