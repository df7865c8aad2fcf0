//! A filter whose logic is a script. The host puts each line in the guest's memory and calls the
//! script, which can use three host functions on it.
//!
//! `cargo run --example filter < README.md` prints the lines that hold a digit, numbered, in capitals.

use std::io::{self, BufRead};

use bootlace::{Engine, HostError, Instance, Language, Module};

const LINE: u64 = 0x10_0000;

const SCRIPT: &str = "
#count 100@r;
#text 104@r 108@r;
1 1?
#line # address length --
  108@w 104@w  count 4294967295@- 100@w
  2 text has-digit ? ;
  #2 text capitalise  count text print-line ;
#1
";

fn main() -> Result<(), HostError> {
    let engine = Engine::default()
        .function("has-digit", |caller, [address, len]| {
            let text = caller.read_memory(address as u64, len as usize)?;
            Ok([text.iter().any(u8::is_ascii_digit).into()])
        })
        .function("capitalise", |caller, [address, len]| {
            let text = caller.read_memory(address as u64, len as usize)?.to_ascii_uppercase();
            caller.write_memory(address as u64, &text)?;
            Ok([])
        })
        .function("print-line", |caller, [number, address, len]| {
            let text = caller.read_memory(address as u64, len as usize)?;
            let line = [format!("{number:4} ").as_bytes(), text, b"\n"].concat();
            caller.print(line);
            Ok([])
        });
    let module = Module::new(&engine, Language::Zerostrap, "filter.zs", SCRIPT)?;
    let mut instance = Instance::new(&module)?;
    instance.run()?;

    let on_line = instance.function("line")?;
    for line in io::stdin().lock().split(b'\n') {
        let line = line?;
        instance.write_memory(LINE, &line)?;
        instance.set_fuel(Some(10_000));
        let [] = instance.call(on_line, [LINE as i64, line.len() as i64])?;
    }
    Ok(())
}
