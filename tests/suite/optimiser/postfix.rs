//! Writes a program in Forth, comun or zerostrap.

use std::fmt::Display;

use bootlace::Language::{self, Comun, Forth};

use super::generator::Dialect;
use super::tree::{Element, Expr, Item, MEMORY, Statement, all_cells};

/// Each operator in Forth, comun and zerostrap.
const OPERATORS: [(&str, [&str; 3]); 19] = [
    ("+", ["+", "+", "+"]),
    ("-", ["-", "-", "@-"]),
    ("*", ["*", "*", "@*"]),
    ("&", ["and", "&", "@&"]),
    ("|", ["or", "|", "or"]),
    ("^", ["xor", "|!", "xor"]),
    ("<<", ["lshift", "|<", "@*"]),
    (">>", ["rshift", "|>", "half @-"]),
    ("s>>", ["arshift", "|>", "1 or @/"]),
    ("=", ["= 1 and", "=", "@- not"]),
    ("!=", ["<> negate", "!=", "@- not not"]),
    ("<", ["< negate", "<<", "<"]),
    ("<=", ["> 1+", "<<=", "swap < not"]),
    ("u<", ["u< 1 and", "<", "<"]),
    ("u<=", ["u> 0= negate", "<=", "1 + <"]),
    ("/", ["/", "//", "@/"]),
    ("u/", ["0 swap um/mod nip", "/", "@/"]),
    ("%", ["mod", "%%", "rem"]),
    ("u%", ["0 swap um/mod drop", "%", "swap 2147483647 @& swap rem"]),
];

const FORTH: &str = "\
: write  8 0 do dup emit 8 rshift loop drop ;
fvariable bits
: as-float  bits ! bits f@ ;  : >floats  swap as-float as-float ;  : float>  bits f! bits @ ;
create under 200 cells allot
";

const ZEROSTRAP: &str = "\
#drop 9000 @w ;
#dup 9000 @w 9000 @r 9000 @r ;
#swap 9000 @w 9004 @w 9000 @r 9004 @r ;
#over 9000 @w 9004 @w 9004 @r 9000 @r 9004 @r ;
#+ 0 swap @- @- ;
#rem over over @/ @* @- ;
#or over over @& @- + ;
#xor over over @& 2 @* @- + ;
#negative 2147483648 @& 2147483648 @/ ;
#half dup negative 1073741824 @* swap 2147483647 @& 2 @/ + ;
#< @- negative ;
#not 1 swap ? 1 ;
#1 0 ;
#put8 9008 @w 255 @& 9008 @r @r 4294967040 @& + 9008 @r @w ;
#write dup . 256 @/ dup . 256 @/ dup . 256 @/ . ;
";
/// The address of a zerostrap program's memory, which is above its text.
const BASE: i64 = 200_000;

struct Writer {
    language: Language,
    bits: u32,
    text: String,
    labels: u32,
}

pub fn write(program: &[Statement], Dialect { language, bits }: Dialect) -> String {
    let mut w = Writer { language, bits, text: String::new(), labels: 1 };
    match language {
        Forth => w.put(format!("{FORTH} create memory {} cells allot\n", all_cells() + 200)),
        Comun => w.put(format!("~{bits} ~under:300 ~p:0")),
        _ => w.put(ZEROSTRAP),
    }
    for item in MEMORY {
        let (name, position) = (name(item), item.position());
        match language {
            Forth => w.put(format!("memory {position} cells + constant {name}\n")),
            Comun => w.put(format!("~{name}:{}", item.cells())),
            _ => w.put(format!("#{name} {} ;\n", BASE + 4 * position)),
        }
    }
    w.say([": main", "~over:300", ""]);
    w.statements(program);
    w.say([";", "", ""]);
    w.text
}

fn name(item: Item) -> String {
    match item {
        Item::Variable(index) => format!("v{index}"),
        Item::Array(index) => format!("a{index}"),
    }
}

impl Writer {
    fn put(&mut self, text: impl Display) {
        self.text += &format!("{text} ");
    }

    /// Adds the text for Forth, comun or zerostrap.
    fn say(&mut self, [forth, comun, zerostrap]: [&str; 3]) {
        self.put(match self.language {
            Forth => forth,
            Comun => comun,
            _ => zerostrap,
        });
    }

    fn label(&mut self) -> u32 {
        self.labels += 1;
        self.labels
    }

    fn number(&mut self, value: i64) {
        match self.language {
            Forth => self.put(value),
            _ => self.put(value as u64 & u64::MAX >> (64 - self.bits)),
        }
    }

    /// Pushes the address of an element, or in comun points `p` at it.
    fn address(&mut self, element: &Element) {
        self.expression(&element.index);
        let array = name(Item::Array(element.array));
        if !element.is_byte {
            self.say(["cells", "", "4 @*"]);
        }
        let sum = format!("{array} +");
        self.say([&sum, &format!("${array}>p $+p"), &sum]);
    }

    fn branches(&mut self, test: &Expr, yes: impl FnOnce(&mut Self), no: impl FnOnce(&mut Self)) {
        let (other, end) = (self.label(), self.label());
        self.say(["", "", &other.to_string()]);
        self.expression(test);
        self.say(["if", "?", "not ?"]);
        yes(self);
        self.say(["else", ";", &format!("{end} 1 ?\n#{other}\n")]);
        no(self);
        self.say(["then", ".", &format!("\n#{end}\n")]);
    }

    fn expression(&mut self, expression: &Expr) {
        match expression {
            Expr::Number(value) => self.number(*value),
            Expr::Variable(v) => {
                self.say([&format!("v{v} @"), &format!("$v{v}"), &format!("v{v} @r")])
            }
            Expr::Load(element) => {
                self.address(element);
                self.say(if element.is_byte {
                    ["c@", "$p", "@r 255 @&"]
                } else {
                    ["@", "$p", "@r"]
                });
            }
            Expr::Binary(operator, a, b) => {
                self.expression(a);
                self.expression(b);
                match OPERATORS.iter().find(|entry| entry.0 == *operator) {
                    Some(entry) => self.say(entry.1),
                    None => self.put(format!("\n>floats {operator} float>")),
                }
            }
            Expr::Choice(test, a, b) => {
                self.branches(test, |w| w.expression(a), |w| w.expression(b))
            }
        }
    }

    fn set(&mut self, v: usize) {
        self.say([&format!("v{v} !"), &format!("$:v{v}"), &format!("v{v} @w")]);
    }

    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.statement(statement);
            self.put("\n");
        }
    }

    /// A loop that runs at least once.
    fn repeat(&mut self, body: &[Statement], test: impl FnOnce(&mut Self)) {
        let top = self.label();
        self.say(["begin", "1 @", &format!("\n#{top}\n")]);
        self.statements(body);
        self.say(["", "", &top.to_string()]);
        test(self);
        self.say(["0= until", ".", "?"]);
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Set(variable, value) => {
                self.expression(value);
                self.set(*variable);
            }
            Statement::Store(element, value) => {
                self.expression(value);
                self.address(element);
                self.say(if element.is_byte { ["c!", "$:p", "put8"] } else { ["!", "$:p", "@w"] });
            }
            Statement::If(test, yes, no) => {
                self.branches(test, |w| w.statements(yes), |w| w.statements(no));
            }
            Statement::While(test, body) => {
                let (top, end) = (self.label(), self.label());
                self.say(["begin", "@@", &format!("\n#{top}\n{end}")]);
                self.expression(test);
                self.say(["while", "!! ? !@ .", "not ?"]);
                self.statements(body);
                self.say(["repeat", ".", &format!("{top} 1 ?\n#{end}\n")]);
            }
            Statement::Repeat(body, test) => self.repeat(body, |w| w.expression(test)),
            Statement::Count { counter, from, to, step, body } if self.language == Forth => {
                self.expression(to);
                self.expression(from);
                self.put("do i");
                self.set(*counter);
                self.statements(body);
                self.put(if *step == 1 { "loop".into() } else { format!("{step} +loop") });
            }
            Statement::Count { counter, from, to, step, body } => {
                self.expression(from);
                self.set(*counter);
                self.repeat(body, |w| {
                    w.expression(&Expr::Variable(*counter));
                    w.number(*step);
                    w.say(["", "+ $0", "+ dup"]);
                    w.set(*counter);
                    w.expression(to);
                    w.say(if *step > 0 { ["", "<", "<"] } else { ["", ">>", "swap <"] });
                });
            }
            Statement::Write(value) => {
                self.expression(value);
                self.say(["write", "$0 -> $0 8 |> -> $0 16 |> -> 24 |> ->", "write"]);
            }
        }
    }
}
