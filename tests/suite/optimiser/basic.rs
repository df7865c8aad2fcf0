//! Writes a program in BASIC, which has four operators. Statements make up for the rest.

use super::tree::{ARRAYS, Element, Expr, Statement};

/// The letters that hold parts of expressions, in turn. The program's own variables come before.
const SPARE: std::ops::Range<u8> = b'j'..b'z';

#[derive(Default)]
struct Writer {
    lines: Vec<String>,
    spares: usize,
}

/// Gives `None` if the program needs too many lines.
pub fn write(program: &[Statement]) -> Option<String> {
    let mut w = Writer::default();
    for (array, cells) in ARRAYS.iter().enumerate() {
        w.lines.push(format!("dim {}({})", letter(array), cells + 20));
    }
    w.statements(program);
    w.lines.push("end".into());
    let numbered = w.lines.iter().zip(1..).map(|(line, number)| format!("{number} {line}\n"));
    (w.lines.len() < 1000).then(|| numbered.collect())
}

fn letter(index: usize) -> char {
    char::from(b'a' + index as u8)
}

impl Writer {
    /// Assigns to a spare variable, and gives its name.
    fn spare(&mut self, value: &str) -> String {
        self.spares += 1;
        let name = char::from(SPARE.start + (self.spares % SPARE.len()) as u8);
        self.lines.push(format!("{name}={value}"));
        name.into()
    }

    fn choice(&mut self, test: &str, yes: &str, no: &str) -> String {
        let name = self.spare(no);
        self.lines.push(format!("if {test} {name}={yes}"));
        name
    }

    fn element(&mut self, element: &Element) -> String {
        format!("{}({})", letter(element.array), self.expression(&element.index))
    }

    fn remainder(&mut self, a: &str, b: &str) -> String {
        let a = self.spare(a);
        format!("({a}-{a}/{b}*{b})")
    }

    /// A number, a name or something in brackets.
    fn expression(&mut self, expression: &Expr) -> String {
        let (operator, a, b, constant) = match expression {
            Expr::Number(value) => return (*value as u16).to_string(),
            Expr::Variable(index) => return letter(*index).into(),
            Expr::Load(element) => return self.element(element),
            Expr::Choice(test, yes, no) => {
                let [test, yes, no] = [test, yes, no].map(|part| self.expression(part));
                return self.choice(&test, &yes, &no);
            }
            Expr::Binary(operator, a, b) => {
                let constant = if let Expr::Number(k) = **b { Some(k as u16) } else { None };
                (*operator, self.expression(a), self.expression(b), constant)
            }
        };
        let text = match (operator, constant) {
            ("&" | "u%", Some(k @ 1..1000)) => {
                let b = (k + u16::from(operator == "&")).to_string();
                let signed = self.remainder(&a, &b);
                self.remainder(&format!("{signed}+{b}"), &b)
            }
            ("%" | "u%", _) => self.remainder(&a, &b),
            ("/" | "u/", _) => format!("({a}/{b})"),
            ("<<", Some(by @ ..16)) => format!("({a}*{})", 1 << by),
            (">>" | "s>>", Some(by @ ..16)) => format!("({a}/{})", 1 << by),
            ("|", Some(1)) => format!("({a}*2+1)"),
            ("=", _) => self.choice(&format!("{a}-{b}"), "0", "1"),
            ("!=", _) => self.choice(&format!("{a}-{b}"), "1", "0"),
            ("<" | "u<", Some(1..)) => self.choice(&format!("{a}/{b}"), "0", "1"),
            // That is right for small numbers.
            ("<" | "u<", _) => self.choice(&format!("({a}-{b}+8000)/8000"), "0", "1"),
            ("<=" | "u<=", _) => self.choice(&format!("({b}-{a}+8000)/8000"), "1", "0"),
            ("-" | "^", _) => format!("({a}-{b})"),
            ("*" | "&", _) => format!("({a}*{b})"),
            _ => format!("({a}+{b})"),
        };
        if text.len() > 40 { self.spare(&text) } else { text }
    }

    /// The number of the next line.
    fn here(&self) -> usize {
        self.lines.len() + 1
    }

    /// Starts a jump, which `land` completes.
    fn jump(&mut self, prefix: String) -> usize {
        self.lines.push(prefix + "goto ");
        self.lines.len() - 1
    }

    fn land(&mut self, jump: usize) {
        let here = self.here().to_string();
        self.lines[jump] += &here;
    }

    fn jump_if(&mut self, test: &Expr) -> usize {
        let test = self.expression(test);
        self.jump(format!("if {test} "))
    }

    fn statements(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        let line = match statement {
            Statement::Set(variable, value) => {
                format!("{}={}", letter(*variable), self.expression(value))
            }
            Statement::Store(element, value) => {
                let value = self.expression(value);
                format!("{}={value}", self.element(element))
            }
            Statement::If(test, yes, no)
                if let ([only @ (Statement::Set(..) | Statement::Store(..))], []) =
                    (&yes[..], &no[..]) =>
            {
                // The decoder runs on from such a line into the next, which each arm then has a copy of.
                let test = self.expression(test);
                self.statement(only);
                format!("if {test} {}", self.lines.pop().unwrap())
            }
            Statement::If(test, yes, no) => {
                let taken = self.jump_if(test);
                self.statements(no);
                let end = self.jump(String::new());
                self.land(taken);
                self.statements(yes);
                return self.land(end);
            }
            Statement::While(test, body) => {
                let (first, top) = (self.jump(String::new()), self.here());
                self.statements(body);
                self.land(first);
                format!("if {} goto {top}", self.expression(test))
            }
            Statement::Repeat(body, test) => {
                let top = self.here();
                self.statements(body);
                format!("if {} goto {top}", self.expression(test))
            }
            Statement::Count { counter, from, to, step, body } => {
                let (name, from) = (letter(*counter), self.expression(from));
                self.lines.push(format!("{name}={from}"));
                let top = self.here();
                self.statements(body);
                self.lines.push(format!("{name}={name}+{}", *step as u16));
                let to = self.expression(to);
                match step {
                    1 | -1 => format!("if {name}-{to} goto {top}"),
                    2.. => format!("if ({to}-{name}+7999)/8000 goto {top}"),
                    _ => format!("if ({name}-{to}+7999)/8000 goto {top}"),
                }
            }
            Statement::Write(value) => format!("print {}", self.expression(value)),
        };
        self.lines.push(line);
    }
}
