//! Thrift's compact protocol, in which Parquet writes its footer and page headers. Values are read
//! in place, so no count in a file can reserve memory.

/// Parquet's own structures nest about half as deep.
const DEPTH: usize = 16;

// The protocol's codes for types.
const STOP: u8 = 0;
const TRUE: u8 = 1;
const FALSE: u8 = 2;
const BYTE: u8 = 3;
const I16: u8 = 4;
const I64: u8 = 6;
const DOUBLE: u8 = 7;
const BINARY: u8 = 8;
const LIST: u8 = 9;
const SET: u8 = 10;
const STRUCT: u8 = 12;
const UUID: u8 = 13;
/// In place of a list's length, this says that the length follows.
const LONG_LIST: u8 = 15;

/// Bytes that are taken from the front. Every method gives `None` if they run out.
#[derive(Clone, Copy)]
pub(super) struct Input<'a>(pub(super) &'a [u8]);

enum Value<'a> {
    Flag(bool),
    Integer(i64),
    Bytes(&'a [u8]),
    List(List<'a>),
    Struct(Struct<'a>),
}

struct Field<'a> {
    id: i64,
    value: Value<'a>,
}

impl<'a> Input<'a> {
    pub(super) fn bytes(&mut self, count: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(count).ok()?)
    }

    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    /// A number written seven bits to the byte, the lowest first.
    pub(super) fn varint(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    /// A varint whose lowest bit is its sign.
    pub(super) fn zigzag(&mut self) -> Option<i64> {
        let number = self.varint()?;
        Some((number >> 1) as i64 ^ -((number & 1) as i64))
    }

    fn value(&mut self, kind: u8, depth: usize) -> Option<Value<'a>> {
        Some(match kind {
            TRUE | FALSE | BYTE => Value::Integer(i64::from(self.byte()? as i8)),
            I16..=I64 => Value::Integer(self.zigzag()?),
            DOUBLE => Value::Bytes(self.bytes(8)?),
            UUID => Value::Bytes(self.bytes(16)?),
            BINARY => {
                let length = self.varint()?;
                Value::Bytes(self.bytes(length)?)
            }
            LIST | SET => Value::List(self.list(depth.checked_sub(1)?)?),
            STRUCT => Value::Struct(self.structure(depth.checked_sub(1)?)?),
            _ => return None,
        })
    }

    fn list(&mut self, depth: usize) -> Option<List<'a>> {
        let header = self.byte()?;
        let length = match header >> 4 {
            LONG_LIST => self.varint()?,
            short => u64::from(short),
        };
        let (kind, start) = (header & 0xf, self.0);
        for _ in 0..length {
            self.value(kind, depth)?;
        }
        let items = match kind {
            STRUCT => &start[..start.len() - self.0.len()],
            _ => &[],
        };
        Some(List(Input(items)))
    }

    fn structure(&mut self, depth: usize) -> Option<Struct<'a>> {
        let start = self.0;
        while *self.0.first()? != STOP {
            self.field(0, depth)?;
        }
        self.byte()?;
        Some(Struct(&start[..start.len() - self.0.len()]))
    }

    fn field(&mut self, last_id: i64, depth: usize) -> Option<Field<'a>> {
        let header = self.byte()?;
        let id = match header >> 4 {
            0 => self.zigzag()?,
            step => last_id.checked_add(i64::from(step))?,
        };
        let value = match header & 0xf {
            TRUE => Value::Flag(true),
            FALSE => Value::Flag(false),
            kind => self.value(kind, depth)?,
        };
        Some(Field { id, value })
    }
}

/// The structures in a list. A list of anything else has none.
#[derive(Clone, Copy)]
pub(super) struct List<'a>(Input<'a>);

impl<'a> Iterator for List<'a> {
    type Item = Struct<'a>;

    fn next(&mut self) -> Option<Struct<'a>> {
        self.0.structure(DEPTH)
    }
}

/// A well-formed structure. A field that is absent or of another type is `None`.
#[derive(Clone, Copy)]
pub(super) struct Struct<'a>(&'a [u8]);

impl<'a> Struct<'a> {
    /// The structure at the start of `bytes`.
    pub(super) fn read(bytes: &'a [u8]) -> Option<Self> {
        Input(bytes).structure(DEPTH)
    }

    pub(super) fn size(self) -> usize {
        self.0.len()
    }

    fn get(self, id: i64) -> Option<Value<'a>> {
        let (mut input, mut last_id) = (Input(self.0), 0);
        loop {
            let field = input.field(last_id, DEPTH)?;
            if field.id == id {
                return Some(field.value);
            }
            last_id = field.id;
        }
    }

    pub(super) fn has(self, id: i64) -> bool {
        self.get(id).is_some()
    }

    pub(super) fn flag(self, id: i64) -> Option<bool> {
        match self.get(id)? {
            Value::Flag(flag) => Some(flag),
            _ => None,
        }
    }

    /// Also `None` if the number does not fit `T`.
    pub(super) fn number<T: TryFrom<i64>>(self, id: i64) -> Option<T> {
        match self.get(id)? {
            Value::Integer(number) => number.try_into().ok(),
            _ => None,
        }
    }

    pub(super) fn bytes(self, id: i64) -> Option<&'a [u8]> {
        match self.get(id)? {
            Value::Bytes(bytes) => Some(bytes),
            _ => None,
        }
    }

    pub(super) fn list(self, id: i64) -> Option<List<'a>> {
        match self.get(id)? {
            Value::List(list) => Some(list),
            _ => None,
        }
    }

    pub(super) fn inner(self, id: i64) -> Option<Self> {
        match self.get(id)? {
            Value::Struct(inner) => Some(inner),
            _ => None,
        }
    }
}
