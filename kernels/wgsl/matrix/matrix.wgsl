fn rowOf(rows: u32, number: u32) -> Row { return loadRow(nthRow(rows, number)); }

/** The row at one place of a list of row numbers. */
fn listedRow(matrix: Matrix, order: u32, place: u32) -> Row { return rowOf(matrix.rows, wordAt(order, place)); }

/** The slice's part of the matrix's order. */
fn orderOf(matrix: Matrix, slice: Slice) -> u32 { return matrix.order + 4u * slice.first; }

fn cellOf(row: Row) -> vec2u { return vec2u(tagOf(row.normal) & 0x3fffu, tagOf(row.normal) >> 14u); }
fn centreOf(slice: Slice) -> vec3f { return (slice.low.xyz + slice.high.xyz) * 0.5; }
