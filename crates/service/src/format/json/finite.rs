//! Finding NaN and infinity in an answer, which serde_json would write as `null`.

use serde::ser::{self, Error as _, Serialize, Serializer};
use serde_json::Error;

use super::path::pointer;
use crate::format::Problem;

/// Fails with a 422 that names the first number in `value` that is not finite.
pub(crate) fn check_finite<T: Serialize>(value: &T) -> Result<(), Problem> {
    if value.serialize(Finite).is_ok() {
        return Ok(());
    }
    let place = serde_path_to_error::serialize(value, Finite)
        .err()
        .map(|error| pointer(error.path()));
    let detail = format!(
        "the answer's {} is beyond the range of floating-point numbers; state money and tokens in \
         units that bring costs and types nearer to 1, or lower the returns to scale",
        place.unwrap_or_default()
    );
    Err(Problem::invalid("", detail))
}

/// A serializer that writes nothing, so that it compiles down to a walk over the floats.
#[derive(Clone, Copy)]
struct Finite;

/// Methods that ignore their arguments and return `$value`.
macro_rules! ignore {
    ($value:expr => $output:ty: $($method:ident($($argument:ty),*))*) => {
        $(fn $method(self $(, _: $argument)*) -> Result<$output, Error> { Ok($value) })*
    };
}

/// Methods that look into their last argument.
macro_rules! descend {
    ($receiver:ty: $($method:ident($($argument:ty),*))*) => {
        $(fn $method<T: Serialize + ?Sized>(
            self: $receiver $(, _: $argument)*,
            value: &T,
        ) -> Result<(), Error> {
            value.serialize(Finite)
        })*
    };
}

/// Implements serde's traits for lists, maps and structs, each of which looks into its entries.
macro_rules! containers {
    ($($container:ident { $($methods:tt)* })*) => {
        $(impl ser::$container for Finite {
            type Ok = ();
            type Error = Error;
            descend!(&mut Self: $($methods)*);
            ignore!(() => (): end());
        })*
    };
}

type Name = &'static str;

impl Serializer for Finite {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    fn serialize_f64(self, value: f64) -> Result<(), Error> {
        if value.is_finite() {
            Ok(())
        } else {
            Err(Error::custom("not finite"))
        }
    }

    fn serialize_f32(self, value: f32) -> Result<(), Error> {
        self.serialize_f64(value.into())
    }

    ignore!(() => ():
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
        serialize_i128(i128) serialize_u8(u8) serialize_u16(u16) serialize_u32(u32)
        serialize_u64(u64) serialize_u128(u128) serialize_bool(bool) serialize_char(char)
        serialize_str(&str) serialize_bytes(&[u8]) serialize_none() serialize_unit()
        serialize_unit_struct(Name) serialize_unit_variant(Name, u32, Name)
    );
    ignore!(Finite => Self:
        serialize_seq(Option<usize>) serialize_map(Option<usize>) serialize_tuple(usize)
        serialize_struct(Name, usize) serialize_struct_variant(Name, u32, Name, usize)
        serialize_tuple_struct(Name, usize) serialize_tuple_variant(Name, u32, Name, usize)
    );
    descend!(Self:
        serialize_some() serialize_newtype_struct(Name) serialize_newtype_variant(Name, u32, Name)
    );
}

containers! {
    SerializeSeq { serialize_element() }
    SerializeTuple { serialize_element() }
    SerializeTupleStruct { serialize_field() }
    SerializeTupleVariant { serialize_field() }
    SerializeMap { serialize_key() serialize_value() }
    SerializeStruct { serialize_field(Name) }
    SerializeStructVariant { serialize_field(Name) }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn only_a_true_absence_may_be_null() {
        let answer = |price| BTreeMap::from([("prices", vec![None, Some(price)])]);
        assert!(check_finite(&answer(f64::MAX)).is_ok());
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            let problem = check_finite(&answer(bad)).unwrap_err();
            assert_eq!(problem.status(), 422);
            assert!(problem.to_string().contains("/prices/1"), "{problem}");
        }
    }
}
