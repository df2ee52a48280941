//! The FOM modules of a federation, as federates sent them.

use std::sync::OnceLock;

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use tutti_fom::{ErrorKind, Model, Module};
use tutti_proto::ExceptionKind::*;
use tutti_proto::{Call, Exception, FomModule};

use crate::{Limits, Outcome, limits};

const STANDARD_MIM: &str = "HLAstandardMIM";

/// The modules of one call, read. That is slow, so a host can have another thread do it.
#[derive(Debug, Default)]
pub struct Parsed(Option<Box<Outcome<Batch>>>);

#[derive(Debug)]
struct Batch {
    mim: Option<Source>,
    sources: Vec<Source>,
    modules: Vec<Module>,
    /// They are merged already if they are to create a federation.
    model: Option<Model>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Source {
    name: String,
    content: Bytes,
}

impl Parsed {
    /// Whether this call has modules to read.
    #[inline]
    pub fn is_needed(call: &Call) -> bool {
        match call {
            Call::CreateFederationExecution { .. } => true,
            Call::JoinFederationExecution { additional_fom_modules, .. } => !additional_fom_modules.is_empty(),
            _ => false,
        }
    }

    /// Reads the modules of a call, if it has any. What is wrong with them is said when the call is served.
    #[inline]
    pub fn of(call: &Call, limits: &Limits) -> Self {
        Self(match call {
            Call::CreateFederationExecution { fom_modules, mim_module, .. } => {
                Some(Box::new(Batch::for_creation(fom_modules, mim_module.as_ref(), limits)))
            }
            Call::JoinFederationExecution { additional_fom_modules: modules, .. } if !modules.is_empty() => {
                Some(Box::new(Batch::read(modules, None, limits)))
            }
            _ => None,
        })
    }

    pub(crate) fn designators(&self) -> Vec<String> {
        let sources = self.0.as_deref().into_iter().flatten().flat_map(|batch| &batch.sources);
        sources.map(|source| source.name.clone()).collect()
    }
}

impl Batch {
    fn read(modules: &[FomModule], mim: Option<Source>, limits: &Limits) -> Outcome<Self> {
        let sources = modules.iter().map(|module| Source::of(module, false)).collect::<Outcome<Vec<_>>>()?;
        check_size(sources.iter().chain(&mim), limits)?;
        let modules = sources.iter().map(|source| source.parse(false)).collect::<Outcome<_>>()?;
        Ok(Self { mim, sources, modules, model: None })
    }

    fn for_creation(modules: &[FomModule], mim: Option<&FomModule>, limits: &Limits) -> Outcome<Self> {
        if let Some(FomModule::File { name, .. } | FomModule::Url(name)) = mim
            && name == STANDARD_MIM
        {
            return Err(DesignatorIsHLAstandardMIM.because("leave the MIM out to get the standard one"));
        }
        let batch = Self::read(modules, mim.map(|mim| Source::of(mim, true)).transpose()?, limits)?;
        Ok(Self { model: Some(merge(batch.mim.as_ref(), &batch.modules)?), ..batch })
    }
}

impl Source {
    fn of(module: &FomModule, is_mim: bool) -> Outcome<Self> {
        match module {
            // A copy, as the content may be a slice of a far larger frame.
            FomModule::File { name, content } => {
                Ok(Self { name: name.clone(), content: Bytes::copy_from_slice(content) })
            }
            other => {
                let kind = if is_mim { CouldNotOpenMIM } else { CouldNotOpenFOM };
                Err(kind.because(format!("{other:?} was not sent as a file")))
            }
        }
    }

    fn parse(&self, is_mim: bool) -> Outcome<Module> {
        Module::parse(&self.name, &self.content).map_err(|error| refusal(&error, is_mim))
    }
}

fn merge(mim: Option<&Source>, modules: &[Module]) -> Outcome<Model> {
    let model = match mim {
        Some(mim) => Model::with_mim(&mim.parse(true)?, modules),
        None => Model::of_both_mims().merge(modules),
    };
    model.map_err(|error| refusal(&error, false))
}

fn refusal(error: &tutti_fom::Error, is_mim: bool) -> Exception {
    let kind = match (error.kind(), is_mim) {
        (ErrorKind::Unopenable | ErrorKind::Unreadable, false) => ErrorReadingFOM,
        (ErrorKind::Unopenable | ErrorKind::Unreadable, true) => ErrorReadingMIM,
        (ErrorKind::Inconsistent, false) => InconsistentFOM,
        (_, false) => InvalidFOM,
        (_, true) => InvalidMIM,
    };
    kind.because(error.to_string())
}

fn check_size<'a>(sources: impl Iterator<Item = &'a Source>, limits: &Limits) -> Outcome {
    let bytes = sources.map(|source| source.name.len() + source.content.len()).sum();
    limits::check(bytes, limits.fom_bytes_max, "bytes of FOM modules", "fom_bytes_max")
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Modules {
    mim: Option<Source>,
    /// Those of the creation, then those that each joiner added.
    batches: Vec<Vec<Source>>,
    /// After a restore it is made again only if a joiner or the MOM needs it.
    #[serde(skip)]
    model: OnceLock<Outcome<Model>>,
}

impl Modules {
    pub fn new(parsed: Parsed) -> Outcome<Self> {
        let unparsed = || RTIinternalError.because("the modules of this call were not read");
        let batch = (*parsed.0.ok_or_else(unparsed)?)?;
        let model = OnceLock::from(Ok(batch.model.ok_or_else(unparsed)?));
        Ok(Self { mim: batch.mim, batches: vec![batch.sources], model })
    }

    /// Merges a joiner's modules, and says whether any was new.
    pub fn add(&mut self, parsed: Parsed, limits: &Limits) -> Outcome<bool> {
        let Some(batch) = parsed.0 else { return Ok(false) };
        let batch = (*batch)?;
        let is_new = |(source, _): &(Source, Module)| !self.batches.iter().flatten().any(|known| known == source);
        let (sources, modules): (Vec<_>, Vec<_>) = batch.sources.into_iter().zip(batch.modules).filter(is_new).unzip();
        if sources.is_empty() {
            return Ok(false);
        }
        check_size(self.batches.iter().flatten().chain(&sources).chain(&self.mim), limits)?;
        let model = self.model()?.merge(&modules).map_err(|error| refusal(&error, false))?;
        self.model = OnceLock::from(Ok(model));
        self.batches.push(sources);
        Ok(true)
    }

    pub fn model(&self) -> Outcome<&Model> {
        let rebuild = || {
            let parse =
                |batch: &Vec<Source>| batch.iter().map(|source| source.parse(false)).collect::<Outcome<Vec<_>>>();
            let mut batches = self.batches.iter().map(parse);
            let created = merge(self.mim.as_ref(), &batches.next().unwrap_or(Ok(Vec::new()))?)?;
            batches.try_fold(created, |model, batch| model.merge(&batch?).map_err(|error| refusal(&error, false)))
        };
        self.model.get_or_init(rebuild).as_ref().map_err(Clone::clone)
    }

    pub fn mim_designator(&self) -> &str {
        self.mim.as_ref().map_or(STANDARD_MIM, |mim| &mim.name)
    }
}
