# The fields of each tuple are those of masscal.job.declaration.DeclaredColumn.
def tables() -> dict[
    str, list[tuple[str, str, str, str, list[str], float | None, bool, bool, bool, bool]]
]: ...
