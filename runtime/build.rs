//! Tells the fast interpreter whether the compiler will turn a call in tail position into a jump.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_calls)");
    let setting = |name| std::env::var(name).unwrap_or_default();
    let is_known = matches!(&*setting("CARGO_CFG_TARGET_ARCH"), "x86_64" | "aarch64" | "riscv64");
    if is_known && setting("OPT_LEVEL") != "0" {
        println!("cargo::rustc-cfg=tail_calls");
    }
}
