//! A compact table of names.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Distinct names, each with a value, numbered in the order in which they were added.
///
/// A source can hold ten million names, so they share one string.
#[derive(Clone, Debug)]
pub struct Names<T> {
    text: String,
    /// Where each name ends in `text`, and its value.
    entries: Vec<(u32, T)>,
    numbers: HashTable<u32>,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { text: String::new(), entries: Vec::new(), numbers: HashTable::new() }
    }
}

impl<T> Names<T> {
    /// Adds a name and gives its number. If it is there already, that number is the error.
    pub fn insert(&mut self, name: &[u8], value: T) -> Result<u32, u32> {
        if let Some(number) = self.find(name) {
            return Err(number);
        }
        let Self { text, entries, numbers } = self;
        let number = entries.len() as u32;
        text.push_str(&String::from_utf8_lossy(name));
        entries.push((text.len() as u32, value));
        let hash = |&number: &u32| hash(name_in(text, entries, number).as_bytes());
        numbers.insert_unique(hash(&number), number, hash);
        Ok(number)
    }

    /// The number of a name.
    pub fn find(&self, name: &[u8]) -> Option<u32> {
        self.numbers.find(hash(name), |&number| self.name(number).as_bytes() == name).copied()
    }

    /// The value of a name.
    pub fn get(&self, name: &[u8]) -> Option<&T> {
        Some(&self.entries[self.find(name)? as usize].1)
    }

    /// The name with a number below [`Self::len`].
    pub fn name(&self, number: u32) -> &str {
        name_in(&self.text, &self.entries, number)
    }

    pub fn len(&self) -> u32 {
        self.entries.len() as u32
    }

    /// The names and their values, in order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        (0..).zip(&self.entries).map(|(number, (_, value))| (self.name(number), value))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.iter().map(|(name, _)| name)
    }
}

impl<T: Ord> Names<T> {
    /// The name with this value. The values must be in ascending order.
    pub fn with_value(&self, value: &T) -> Option<&str> {
        let number = self.entries.binary_search_by(|(_, found)| found.cmp(value)).ok()?;
        Some(self.name(number as u32))
    }

    /// The last name whose value is no greater, and that value. They must be in ascending order.
    pub fn last_up_to(&self, value: &T) -> Option<(&str, &T)> {
        let number = self.entries.partition_point(|(_, found)| found <= value).checked_sub(1)?;
        Some((self.name(number as u32), &self.entries[number].1))
    }
}

impl<'a, T> FromIterator<(&'a str, T)> for Names<T> {
    /// A name that is repeated keeps its first value.
    fn from_iter<I: IntoIterator<Item = (&'a str, T)>>(entries: I) -> Self {
        let mut names = Self::default();
        entries.into_iter().for_each(|(name, value)| _ = names.insert(name.as_bytes(), value));
        names
    }
}

fn name_in<'a, T>(text: &'a str, entries: &[(u32, T)], number: u32) -> &'a str {
    let start = number.checked_sub(1).map_or(0, |previous| entries[previous as usize].0);
    &text[start as usize..entries[number as usize].0 as usize]
}

fn hash(name: &[u8]) -> u64 {
    FxBuildHasher.hash_one(name)
}
