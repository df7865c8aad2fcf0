//! A pricing service whose rules are a Forth script. The script is loaded once. Each request gets a
//! fresh instance of it, with its own limits, on one of several threads.
//!
//! `cargo run --example rules`. capi/examples/rules.c is the same service in C.

use std::time::Duration;

use bootlace::{Engine, Error, Function, Instance, InstanceOptions, Language, Module};
use bootlace::{Snapshot, Throw};

const RULES: &str = r#"
variable items  \ Every request finds it at 0.
fvariable total
: add-line ( addr u count -- )  dup items +!  s>f price f*  total f@ f+ total f! ;
: basket ( F: -- total )  ['] add-line each-line  total f@ ;
: quote ( addr u -- addr u ) ( F: -- total )  \ from the coupon to the rule that applies
   2dup s" FOREVER" compare 0= if begin again then
   basket  s" TEA10" compare 0= if 0.9e f* s" coupon" exit then
   items @ 10 >= if 0.95e f* s" bulk" else s" list" then ;
"#;

const PRICES: [(&str, f64); 2] = [("tea", 4.5), ("pot", 30.0)];

#[derive(Clone, Copy)]
struct Request {
    coupon: &'static str,
    lines: &'static [(&'static str, i64)],
}

const REQUESTS: [Request; 5] = [
    Request { coupon: "", lines: &[("tea", 2), ("pot", 1)] },
    Request { coupon: "TEA10", lines: &[("tea", 2)] },
    Request { coupon: "", lines: &[("tea", 12)] },
    Request { coupon: "", lines: &[("cake", 1)] },
    Request { coupon: "FOREVER", lines: &[] },
];

#[derive(Debug, thiserror::Error)]
#[error("we do not sell {0}")]
struct NotSold(String);

fn engine() -> Engine {
    Engine::default()
        .typed_function("price", |_, item: String| {
            let found = PRICES.iter().find(|(name, _)| *name == item);
            Ok(found.ok_or_else(|| Throw::new(-300, NotSold(item)))?.1)
        })
        .function("each-line", |caller, [token]| {
            let visit = caller.function_at(token)?;
            for line in caller.data::<Request>()?.lines {
                caller.invoke::<()>(visit, line)?;
            }
            Ok([])
        })
}

fn serve(rules: &Snapshot, quote: Function, request: Request) -> Result<String, Error> {
    let mut instance = rules.instantiate()?;
    instance.set_data(request);
    instance.set_fuel(Some(100_000));
    instance.set_timeout(Some(Duration::from_secs(10)));
    match instance.invoke::<(String, f64)>(quote, request.coupon) {
        Ok((rule, total)) => Ok(format!("{total:.2} by the {rule} rule")),
        Err(ref error) if let Some(NotSold(item)) = error.host_error() => {
            Ok(format!("no {item} here"))
        }
        Err(error) => Err(error),
    }
}

/// The answer to each of the requests, on a line of its own.
pub fn answers() -> Result<String, Error> {
    let module = Module::new(&engine(), Language::Forth, "rules.fth", RULES)?;
    let options = InstanceOptions::default().memory(4 << 20).stack_depth(1000);
    let mut loaded = Instance::with_options(&module, &options)?;
    loaded.set_fuel(Some(10_000_000));
    loaded.run()?;
    let rules = &loaded.snapshot()?;
    let quote = rules.function("quote")?;

    Ok(std::thread::scope(|scope| {
        let workers = REQUESTS.map(|request| scope.spawn(move || serve(rules, quote, request)));
        let answers = workers.map(|worker| worker.join().expect("a worker does not panic"));
        let lines = answers.into_iter().enumerate().map(|(number, answer)| match answer {
            Ok(answer) => format!("{number}: {answer}\n"),
            Err(error) => format!("{number}: refused: {error}\n"),
        });
        lines.collect()
    }))
}

fn main() -> Result<(), Error> {
    answers().map(|answers| print!("{answers}"))
}
