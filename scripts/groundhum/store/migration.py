"""Tables of earlier formats, as they are read today. The files themselves are never changed."""

import numpy as np
import pyarrow as pa

from groundhum.store.arrays import from_texts, from_values

NOT_MEASURED = "no value was measured"
NO_SIGNAL = "incoherent noise gives as much"
# What a table measures, where a table of format 1 could hold NaN there and give no reason.
_VALUES = ("dvv_percent", "amplitude_ratio", "ratio_after", "group_velocity_m_s", "diffuse_share")


def upgraded(table: pa.Table, schema: pa.Schema) -> pa.Table:
    """The table with every column of `schema`. Those that it lacks are NaN, zero, false or empty.

    Format 1 offered as fit to use every row that has a value and no reason, so those are selected.
    """
    columns = {name: table[name] for name in table.column_names}
    if "reason" in schema.names and "reason" not in columns:
        value = next((name for name in _VALUES if name in columns), None)
        codes = np.isnan(table[value].to_numpy()) if value else np.zeros(len(table))
        if "signal" in columns:
            codes = 2 * ~table["signal"].to_numpy(zero_copy_only=False)
        reasons = from_texts(["", NOT_MEASURED, NO_SIGNAL])
        columns["reason"] = reasons.take(from_values(codes, pa.int64()))
    if "selected" in schema.names and "selected" not in columns:
        texts = columns["reason"].to_numpy(zero_copy_only=False)
        columns["selected"] = from_values(texts == "", pa.bool_())
    arrays = [
        columns[field.name] if field.name in columns else _blank(field.type, len(table))
        for field in schema
    ]
    return pa.Table.from_arrays(arrays, schema=schema)


def _blank(kind: pa.DataType, rows: int) -> pa.Array:
    if pa.types.is_string(kind):
        return from_texts([""] * rows)
    can_be_unknown = pa.types.is_floating(kind) or pa.types.is_timestamp(kind)
    return from_values(np.full(rows, np.nan if can_be_unknown else 0), kind)
