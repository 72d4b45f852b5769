//! The work of `micglm.fit(x, y)` in Rust alone, for scripts/benchmark-bindings.sh.
//!
//! Usage: timer FILE ROWS FAMILY CALLS. The file has the columns as doubles, with the response last.

use std::error::Error;

use mic_model::front::{Chosen, Options};
use mic_model::{Columns, Data, Spelling, Value};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [file, rows, family, calls] = &arguments[..] else { return Err("see its usage".into()) };
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let bytes = std::fs::read(file)?;
    let values: Vec<_> = bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
    let columns: Vec<_> = values.chunks(rows.parse()?).collect();

    let mut options = Options::new(Spelling::new(|name, _| name.to_owned()));
    options.set("response", Value::Text(format!("x{}", columns.len())))?;
    options.set("family", Value::Text(family.clone()))?;
    let call = || -> Result<_, Box<dyn Error>> {
        let table = columns.iter().zip(1..).try_fold(Columns::new(file), |table, (own, j)| {
            table.with_numbers(&format!("x{j}"), own.iter().copied())
        })?;
        let data = Data::new(table, &options.request())?;
        Ok(Chosen::all(&options)?.0[0].fit(&data, &options, None)?.0.bic)
    };
    let bic = call()?;
    // Linux counts a thread's nanoseconds here, up to its last pause.
    let clock = || -> Result<f64, Box<dyn Error>> {
        std::thread::sleep(std::time::Duration::from_millis(1));
        let counts = std::fs::read_to_string("/proc/thread-self/schedstat")?;
        Ok(counts.split(' ').next().unwrap_or_default().parse::<f64>()? / 1e9)
    };
    let start = clock()?;
    (0..calls.parse()?).try_for_each(|_: u32| call().map(drop))?;
    println!("{} {bic}", clock()? - start);
    Ok(())
}
