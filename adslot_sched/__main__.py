"""`python -m adslot_sched` is the `adslot` command. This file is written by hand."""

from .cli.main import main

if __name__ == "__main__":
    main()
