import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from peakstaff.storage.parquet import part_reader
from peakstaff.storage.tables import GROUP_ROWS, read_parquet, write_parquet


def test_small_parts_share_a_row_group_and_each_reads_back_alone(tmp_path):
    lengths = [3, GROUP_ROWS - 4, 5, 2 * GROUP_ROWS, 1, 7]
    parts = [{"cell": np.full(rows, cell), "t": cell + np.arange(rows) / 2} for cell, rows in enumerate(lengths)]
    write_parquet(path := tmp_path / "series.parquet", map(pa.table, parts))
    assert pq.ParquetFile(path).num_row_groups == 3 and len(read_parquet(path)) == sum(lengths)
    read = part_reader(path)
    for number, part in enumerate(parts):
        assert all(np.array_equal(values, part[name]) for name, values in read(number, ["t", "cell"]).items())
