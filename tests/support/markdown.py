"""Tables as the docs show them."""


def print_table(title, header, rows):
    print(f"{title}\n")
    for row in header, ["---"] * len(header), *rows:
        print(f"| {' | '.join(row)} |")
    print(flush=True)
