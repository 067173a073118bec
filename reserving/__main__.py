"""`python -m reserving`, for machines whose PATH cannot be changed."""

from reserving.cli import main

if __name__ == "__main__":
    main()
