//! Text in columns.

/// One long cell must not push all the other rows off the screen.
const MAX_COLUMN_WIDTH: usize = 200;

/// Lines up the columns.
pub fn table<const COLUMNS: usize>(indent: &str, rows: impl Iterator<Item = [String; COLUMNS]>) -> String {
    let rows: Vec<_> = rows.collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: [usize; COLUMNS] = std::array::from_fn(|column| width(column).min(MAX_COLUMN_WIDTH));
    let line = |row: &[String; COLUMNS]| {
        let cells: Vec<_> = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        format!("{indent}{}\n", cells.join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}
