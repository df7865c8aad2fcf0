//! A race between scripts that never yield. Each frame gives every one the same fuel, so a script
//! that hangs or fails harms only itself.
//!
//! `cargo run --example game_loop`

use bootlace::{Engine, Error, Instance, InstanceOptions, Language, Module};

const TRACK: i64 = 30;
const FUEL_PER_FRAME: u64 = 100;

const RACERS: [(&str, Language, &str); 4] = [
    ("steady", Language::Comun, "@@ 12 @' -- . ^ step ."),
    ("dreamer", Language::Zerostrap, "#1\n 25 0@w\n#2\n 0@r 1@- 0@w 2 0@r ?\n step 1 1?"),
    ("stuck", Language::Comun, "step step @@ ."),
    ("reckless", Language::Comun, "@@ step 60 5 position - / @' -- . ^ ."),
];

/// What the game knows of one racer. It is the data of that racer's instance.
struct Racer {
    position: i64,
}

fn main() -> Result<(), Error> {
    let engine = Engine::default()
        .function("position", |caller, []| Ok([caller.data::<Racer>()?.position]))
        .function("step", |caller, []| {
            caller.data::<Racer>()?.position += 1;
            Ok([])
        });
    let small = InstanceOptions::default().memory(64 << 10).stack_depth(256);
    let mut field = Vec::new();
    for (name, language, script) in RACERS {
        let module = Module::new(&engine, language, name, script)?;
        let mut instance = Instance::with_options(&module, &small)?;
        instance.set_data(Racer { position: 0 });
        field.push((name, instance));
    }

    for frame in 1.. {
        field.retain_mut(|(name, instance)| {
            instance.set_fuel(Some(FUEL_PER_FRAME));
            match instance.run() {
                Err(Error::OutOfFuel) => return true,
                Err(error) => println!("{name} is out: {error}"),
                Ok(()) => println!("{name} gives up"),
            }
            false
        });
        println!("frame {frame}");
        let mut winner = None;
        for (name, instance) in &mut field {
            let position = instance.data::<Racer>()?.position.min(TRACK);
            println!("{name:>10} |{}>", "-".repeat(position as usize));
            winner = winner.or((position == TRACK).then_some(name));
        }
        if let Some(name) = winner {
            println!("{name} wins");
            break;
        }
    }
    Ok(())
}
