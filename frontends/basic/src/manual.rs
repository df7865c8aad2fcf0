//! The keywords, for help, completion and suggestions.

/// A keyword.
#[derive(Debug)]
pub struct Topic {
    /// How it is spelled.
    pub word: &'static str,
    /// How it is used.
    pub form: &'static str,
    /// What it does, in one line.
    pub effect: &'static str,
}

const fn topic(word: &'static str, form: &'static str, effect: &'static str) -> Topic {
    Topic { word, form, effect }
}

/// Every keyword. `E` stands for an expression.
pub const TOPICS: &[Topic] = &[
    topic("print", "print E;\"text\"", "Writes the items, then ends the line unless ; comes last."),
    topic("input", "input a", "Writes ?, reads a line, and assigns its value."),
    topic("if", "if E STATEMENT", "Runs the statement if E is not 0."),
    topic("goto", "goto E", "Goes to line E, or to the next line that exists."),
    topic("gosub", "gosub E", "Calls line E."),
    topic("return", "return", "Goes back to the line after the latest gosub."),
    topic("dim", "dim a(E),b(E)", "Makes arrays of zeros with indices from 0 to E."),
    topic("rnd", "rnd", "Is a random number from 0 to 255, in an expression."),
    topic("cls", "cls", "Clears the terminal."),
    topic("rem", "rem TEXT", "Does nothing."),
    topic("end", "end", "Stops the program."),
    topic("list", "list", "Writes the program."),
    topic("run", "run", "Goes to the first line. Variables keep their values."),
    topic("new", "new", "Erases the program."),
    topic("system", "system", "Leaves the prompt."),
    topic("save", "save \"FILE\"", "Writes the program to a file. Only at the prompt."),
    topic("load", "load \"FILE\"", "Replaces the program with a file's. Only at the prompt."),
    topic("help", "help [WORD]", "Describes a keyword, or all of them. Only at the prompt."),
];
