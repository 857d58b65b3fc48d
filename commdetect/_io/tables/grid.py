"""Adjacency matrices as text, with or without labels, and how to tell them from edge lists."""

from collections.abc import Hashable, Sequence
from itertools import chain

import numpy as np
from scipy import sparse

from ..._graph.convert.assemble import Stored
from ..._graph.convert.objects import distinct_names
from ..._graph.convert.request import Request, shown
from ..._graph.convert.weights import WEIGHT_NAMES, folded, note_weights
from ..faults import fault
from ..names import tidied, typed
from ..numerals import is_count, is_missing, is_number, to_floats, to_weights
from .header import is_sure_header, named_ends, note_titles
from .rows import Body, Row, Table, records, usual_length

# KONECT's source, target, weight and time: no edge list without a header has more numbers.
_WIDEST_EDGE_LIST = 4
_ASK = "If it lists edges, pass format='edgelist'."


def from_sparse(matrix: sparse.sparray, nodes: Sequence[Hashable], request: Request) -> Stored:
    from ..._graph.convert.matrices import from_matrix

    request.refuse_named_weight()
    note_weights(None if request.binary else "the entries", [], request)
    return from_matrix(matrix, request.binary, nodes)


def _from_top(table: Table) -> tuple[list[Row], list[Row]]:
    """The title rows of the sample, and the rest."""
    sample = [row for row in table.sample if not row.marked] or table.sample
    length = min(row.width for row in sample[len(sample) // 2 :])
    numbers = [sum(map(is_number, row.cells)) for row in sample]
    first_data = next((at for at, count in enumerate(numbers) if count >= max(length - 1, 1)), 0)
    top = first_data
    if top and 2 * sample[top - 1].width > length:
        top -= 1  # the header
    if any(2 * count > row.width for count, row in zip(numbers, sample[:top], strict=False)):
        top = 0  # a short row of numbers is a fault, not a title
    return sample[:top], sample[top:]


def _are_entries(sample: list[Row]) -> bool:
    """Numbers from the second column on. One bad cell must not turn a matrix into edges."""
    cells = [cell for row in sample for cell in row.cells[1:] if not is_missing(cell)]
    texts = len(cells) - sum(map(is_number, cells))
    if texts == 0:
        return bool(cells)
    second = any(is_number(cell) for row in sample for cell in row.cells[1:2])
    return second and usual_length(sample) > _WIDEST_EDGE_LIST and 5 * texts <= len(cells)


def looks_like_matrix(table: Table, request: Request) -> bool:
    if request.source is not None or request.target is not None or request.names_weight:
        return False
    if any(is_sure_header(row.cells, request) for row in table.sample[:30]):
        return False
    first, *below = sample = _from_top(table)[1]
    if not below or not _are_entries(below[:20]):
        return False
    top, labels = first.filled, [row.cells[0] for row in below]
    width = max(row.width for row in below)
    if all(map(is_number, top)) and (len(top) != width - 1 or top != labels):
        return _is_square_of_numbers(sample, request)
    columns = top[len(top) == width :]
    if len(columns) > 1 and set(labels) == set(columns):
        return True
    if named_ends(top) or any(folded(cell) in WEIGHT_NAMES[:-1] for cell in top):
        return False
    if not all(map(is_number, labels)):  # names, then numbers alone
        return width > 3 or (width == 3 and not top[0])
    if width > _WIDEST_EDGE_LIST:
        return True
    return len(top) == width and _is_square_of_numbers(below, request)


def _is_square_of_numbers(sample: list[Row], request: Request) -> bool:
    """Wide rows of numbers are a matrix, but a few short ones may be edges."""
    size = usual_length([row._replace(cells=row.filled) for row in sample])
    if size > _WIDEST_EDGE_LIST:
        return True
    if any(row.width != size for row in sample) or size < 2:
        return False
    cells = [cell for row in sample for cell in row.filled]
    values = to_floats(cells, "," if "," in "".join(cells) else ".").reshape(-1, size)
    flags = size > 2 and bool(np.isin(values, (0, 1)).all())
    if size == 4 and len(sample) in (3, 5) and (flags or not values.diagonal().any()):
        return True  # which then fails, for the lack or excess of a row
    return len(sample) == size and (flags or _is_small_matrix(values, request))


def _is_small_matrix(values: np.ndarray, request: Request) -> bool:
    """Symmetry and a zero diagonal both speak for a matrix; one alone leaves a doubt."""
    size = len(values)
    symmetric, hollow = bool((values == values.T).all()), not values.diagonal().any()
    if (symmetric and hollow) or size == 2:
        return symmetric and hollow
    if (values[:, :2] != np.floor(values[:, :2])).any():  # ids are whole numbers
        return True
    is_matrix = hollow or (symmetric and size == 4)
    if hollow or symmetric or size == 4:
        request.warnings.append(
            f"{size} rows of {size} numbers were read as {'a matrix' if is_matrix else 'edges'}: "
            "pass format='matrix' or format='edgelist' to say which they are"
        )
    return is_matrix


def read_grid(table: Table, request: Request) -> Stored:
    request.refuse(("source", "target"), "a matrix")
    titles, sample = _from_top(table)
    note_titles(titles, request)
    header = sample[0].filled if _has_header(sample, request) else None
    data = sample[header is not None :]
    if not data:
        raise fault(sample[0].line, "the matrix has a header but no rows")
    length = usual_length(data)
    width = max(row.width for row in data if len(row.cells) == length)
    labelled = _has_row_labels(header, data, width)
    if header is not None:
        header = header[labelled and (not header[0] or len(header) >= width) :]
        width = len(header) + labelled
    body = Body(table.text, table.delimiter, data[0], width, width, marked_names=labelled)
    labels, matrix = _entries(body, labelled, request)
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"an adjacency matrix must be square, and this has {matrix.shape[0]} rows and "
            f"{matrix.shape[1]} columns. It is cut short, or is a two-mode (incidence) matrix or "
            f"a table of points. {_ASK}"
        )
    if header is None and not labelled:
        return from_sparse(matrix, range(matrix.shape[0]), request)
    names = _checked_labels(labels if labelled else header or [], sample[0].line)
    if labelled and header is not None:
        matrix = matrix[:, _column_order(names, header, sample[0].line)]
    return from_sparse(matrix, typed(names), request)


def _has_header(sample: list[Row], request: Request) -> bool:
    first, *below = sample
    if request.header is not None or not below:
        return bool(request.header)
    top = first.filled
    texts = sum(not (is_number(cell) or is_missing(cell)) for cell in top[1:])
    if not top[0] or texts > 1 or (texts and len(set(top)) == len(top)):
        return True
    labels = [row.cells[0] for row in below]
    counting = top in ([str(at + start) for at in range(len(top))] for start in (0, 1))
    if is_count(top[-1]) and len(set(top)) == len(top) > 1:
        if labels in (top[: len(labels)], top[1 : len(labels) + 1]) and len(set(labels)) > 1:
            return len(top) < below[0].width or not is_number(top[0])
        return counting and (len(below) == len(top) or len(top) > 8)
    return False


def _has_row_labels(header: list[str] | None, data: list[Row], width: int) -> bool:
    firsts = [row.cells[0] for row in data]
    if header is not None and (len(header) == width - 1 or not header[0]):
        return True
    if header is not None and len(set(firsts)) == len(firsts) and set(firsts) <= set(header[1:]):
        return not is_number(header[0])
    return not any(map(is_number, firsts)) and any(firsts)


def _entries(body: Body, labelled: bool, request: Request) -> tuple[list[str], sparse.csr_array]:
    """Keep the cells that are not zero, so that memory follows the edges."""
    lines: list[int] = []
    labels, columns, cells = [], [], []
    for row in records(body):
        entries = row.cells[labelled : body.width]
        kept = [at for at, cell in enumerate(entries) if cell not in ("0", "0.0", "")]
        diagonal = len(lines)
        if diagonal in kept and is_missing(entries[diagonal]):  # often NA or a dash
            kept.remove(diagonal)
        labels.append(row.cells[0])
        lines.append(row.line)
        columns.append(kept)
        cells += [entries[at] for at in kept]
    indptr = np.cumsum([0, *map(len, columns)])
    indices = np.fromiter(chain.from_iterable(columns), np.int64, len(cells))

    def where(position: int) -> tuple[int, str]:
        row = int(np.searchsorted(indptr, position, "right")) - 1
        return lines[row], f"entry {indices[position] + 1} of the row"

    if request.binary:
        cells = [cell.removeprefix("-") for cell in cells]
    values = to_weights(cells, where, body.delimiter, request.decimal)
    shape = (len(lines), body.width - labelled)
    return labels, sparse.csr_array((values, indices, indptr), shape=shape)


def _checked_labels(labels: list[str], line: int) -> list[str]:
    names = [tidied(label) for label in labels]
    if "" in names:
        raise fault(line, f"node {names.index('') + 1} of the matrix has an empty label: name it")
    distinct_names(names, "the labels of a matrix")
    return names


def _column_order(names: list[str], header: list[str], line: int) -> list[int]:
    """Where the column of each row's node is."""
    columns = _checked_labels(header, line)
    places = {name: at for at, name in enumerate(columns)}
    if places.keys() == set(names):
        return [places[name] for name in names]
    # R makes "New.York" of "New York", "X7" of 7, and "V1" of no name.
    if all(
        folded(column) in (folded(name), f"x{folded(name)}") or column == f"V{name}"
        for name, column in zip(names, columns, strict=True)
    ):
        return list(range(len(names)))
    stray = next(name for name in names if name not in places)
    raise fault(
        line,
        f"row {shown(stray)} has no column of that label, so this is a two-mode (incidence) "
        f"matrix and not an adjacency matrix. {_ASK}",
    )
