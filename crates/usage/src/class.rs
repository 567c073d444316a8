//! The kinds of token that have prices of their own.

use std::ops::{Index, IndexMut};

use crate::ByClass;

/// The tokens that a price is quoted for.
pub(crate) const MILLION: f64 = 1e6;

/// A class of tokens. Every token is in exactly one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Input,
    CacheRead,
    CacheWrite,
    CacheWrite1h,
    Output,
}

impl Class {
    pub(crate) const ALL: [Self; 5] = [
        Self::Input,
        Self::CacheRead,
        Self::CacheWrite,
        Self::CacheWrite1h,
        Self::Output,
    ];
}

/// Some of a class's tokens, which may have a price of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Part {
    AudioInput,
    AudioCacheRead,
    AudioOutput,
    ImageInput,
    ImageCacheRead,
    ImageOutput,
    CacheWrite12h,
    Reasoning,
}

impl Part {
    pub(crate) const ALL: [Self; 8] = [
        Self::AudioInput,
        Self::AudioCacheRead,
        Self::AudioOutput,
        Self::ImageInput,
        Self::ImageCacheRead,
        Self::ImageOutput,
        Self::CacheWrite12h,
        Self::Reasoning,
    ];

    pub(crate) fn class(self) -> Class {
        match self {
            Self::AudioInput | Self::ImageInput => Class::Input,
            Self::AudioCacheRead | Self::ImageCacheRead => Class::CacheRead,
            Self::CacheWrite12h => Class::CacheWrite,
            Self::AudioOutput | Self::ImageOutput | Self::Reasoning => Class::Output,
        }
    }

    /// Its column in a plain price list.
    pub(crate) fn column(self) -> &'static str {
        match self {
            Self::AudioInput => "audio_input",
            Self::AudioCacheRead => "audio_cache_read",
            Self::AudioOutput => "audio_output",
            Self::ImageInput => "image_input",
            Self::ImageCacheRead => "image_cache_read",
            Self::ImageOutput => "image_output",
            Self::CacheWrite12h => "cache_write_12h",
            Self::Reasoning => "reasoning",
        }
    }
}

/// One value for each [`Class`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PerClass<T>([T; Class::ALL.len()]);

/// One value for each [`Part`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PerPart<T>([T; Part::ALL.len()]);

impl<T> PerClass<T> {
    pub(crate) fn from_fn(value: impl FnMut(Class) -> T) -> Self {
        Self(Class::ALL.map(value))
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &T> {
        self.0.iter()
    }
}

impl PerClass<f64> {
    pub(crate) const ZERO: Self = Self([0.0; Class::ALL.len()]);

    #[inline]
    pub(crate) fn add(&mut self, other: &Self) {
        // Reading all before writing any lets the compiler add them in pairs.
        let (own, other) = (self.0, other.0);
        self.0 = std::array::from_fn(|place| own[place] + other[place]);
    }

    #[inline]
    pub(crate) fn sum(&self) -> f64 {
        self.0.iter().sum()
    }

    pub(crate) fn is_zero(&self) -> bool {
        *self == Self::default()
    }

    /// What was read from a cache or written to one.
    #[inline]
    pub(crate) fn cached(&self) -> f64 {
        self[Class::CacheRead] + self[Class::CacheWrite] + self[Class::CacheWrite1h]
    }

    /// The four classes that are reported, in which all cache writes are one.
    pub(crate) fn reported(&self) -> ByClass<f64> {
        ByClass {
            input: self[Class::Input],
            cache_read: self[Class::CacheRead],
            cache_write: self[Class::CacheWrite] + self[Class::CacheWrite1h],
            output: self[Class::Output],
        }
    }
}

impl<T> Index<Class> for PerClass<T> {
    type Output = T;

    #[inline]
    fn index(&self, class: Class) -> &T {
        &self.0[class as usize]
    }
}

impl<T> IndexMut<Class> for PerClass<T> {
    #[inline]
    fn index_mut(&mut self, class: Class) -> &mut T {
        &mut self.0[class as usize]
    }
}

impl<T> Index<Part> for PerPart<T> {
    type Output = T;

    fn index(&self, part: Part) -> &T {
        &self.0[part as usize]
    }
}

impl<T> IndexMut<Part> for PerPart<T> {
    fn index_mut(&mut self, part: Part) -> &mut T {
        &mut self.0[part as usize]
    }
}

/// A sum of tokens as it is reported.
pub(crate) fn whole(tokens: f64) -> u64 {
    tokens.round() as u64
}
