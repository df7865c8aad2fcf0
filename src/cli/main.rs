//! The `bootlace` command.

use std::path::PathBuf;

use bootlace::{Engine, Instance, Language, Module, Strategy};
use clap::Parser;

#[derive(Parser)]
enum Command {
    /// Run a program
    Run {
        file: PathBuf,
        args: Vec<String>,
        #[arg(long, default_value = "auto", value_parser = ["auto", "jit", "interp"])]
        engine: String,
        #[arg(long)]
        stats: bool,
    },
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let Command::Run { file, args, engine, stats } = Command::parse();
    let engine = Engine::new(match &*engine {
        "jit" => Strategy::Jit,
        "interp" => Strategy::Interpreter,
        _ => Strategy::Auto,
    });
    let language = Language::from_path(&file).ok_or("unknown file extension")?;
    let bytes = std::fs::read(&file)?;
    let module = Module::new(&engine.grant_all_files(), language, &file.to_string_lossy(), bytes)?;
    let mut instance =
        Instance::with_options(&module, &bootlace::InstanceOptions::default().args(args))?;
    let result = instance.run();
    if stats {
        eprintln!("{:?}", instance.stats());
    }
    Ok(result?)
}
