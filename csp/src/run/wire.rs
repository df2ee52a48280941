//! Messages as the parameters of interactions, in the standard's encodings.

use std::sync::Arc;

use bytes::{BufMut, Bytes, BytesMut};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tutti_ambassador::{InteractionClassHandle, ParameterHandle, ParameterHandleValueMap, RtiAmbassador};

use super::fom::{Class, Note, Parameter};
use crate::error::model_error;
use crate::irm::{Claim, Message};
use crate::plan::Channel;
use crate::{Entity, Error, Result};

/// The handles of a class and its parameters.
pub(super) struct Handles {
    pub class: InteractionClassHandle,
    name: String,
    parameters: [Option<ParameterHandle>; Parameter::COUNT],
}

impl Handles {
    pub fn look_up(rti: &RtiAmbassador, class: &Class) -> Result<Self> {
        let name = class.name();
        let mut handles =
            Self { class: rti.get_interaction_class_handle(&name)?, name, parameters: Default::default() };
        for &parameter in class.parameters {
            handles.parameters[parameter as usize] = Some(rti.get_parameter_handle(handles.class, parameter.name())?);
        }
        Ok(handles)
    }
}

/// Builds the parameters of one interaction. They are cut from one buffer, which saves an allocation each.
pub(super) struct Encoder<'a> {
    handles: &'a Handles,
    buffer: &'a mut BytesMut,
    pub values: ParameterHandleValueMap,
}

impl<'a> Encoder<'a> {
    pub fn new(handles: &'a Handles, buffer: &'a mut BytesMut) -> Self {
        buffer.reserve(256);
        Self { handles, buffer, values: ParameterHandleValueMap::default() }
    }

    fn end(&mut self, parameter: Parameter) {
        let value = self.buffer.split().freeze();
        if let Some(handle) = self.handles.parameters[parameter as usize] {
            self.values.push(handle, value);
        }
    }

    pub fn text(&mut self, parameter: Parameter, text: &str) {
        self.buffer.put_u32(text.encode_utf16().count() as u32);
        text.encode_utf16().for_each(|unit| self.buffer.put_u16(unit));
        self.end(parameter);
    }

    pub fn opaque(&mut self, parameter: Parameter, bytes: &[u8]) {
        self.buffer.put_u32(bytes.len() as u32);
        self.buffer.put_slice(bytes);
        self.end(parameter);
    }

    fn eight(&mut self, parameter: Parameter, bytes: [u8; 8]) {
        self.buffer.put_slice(&bytes);
        self.end(parameter);
    }

    fn json(&mut self, parameter: Parameter, value: &impl Serialize) -> Result<()> {
        self.text(parameter, &serde_json::to_string(value).map_err(Error::package)?);
        Ok(())
    }

    fn claim(&mut self, claim: &Claim) {
        if claim.priority != 0 {
            self.eight(Parameter::Priority, claim.priority.to_be_bytes());
        }
        self.text(Parameter::Element, &claim.element);
    }

    /// What has its default value is left out.
    pub fn message(&mut self, message: &Message, federate: &str, needs_ticket: bool) -> Result<()> {
        if self.handles.parameters[Parameter::Federate as usize].is_some() {
            self.text(Parameter::Federate, federate);
        }
        match message {
            Message::Transfer { entity, claim, .. } => {
                self.text(Parameter::Entity, &entity.name);
                self.eight(Parameter::Created, entity.created.to_be_bytes());
                if !entity.attributes.is_empty() {
                    self.json(Parameter::Attributes, &entity.attributes)?;
                }
                self.claim(claim);
                if needs_ticket {
                    self.eight(Parameter::Ticket, claim.ticket.to_be_bytes());
                }
            }
            Message::Accept { ticket, .. } => self.eight(Parameter::Ticket, ticket.to_be_bytes()),
            Message::Room { limit, .. } => self.eight(Parameter::Limit, limit.to_be_bytes()),
            Message::Seize { claim, .. } => self.claim(claim),
            Message::Release { .. } | Message::Raise { .. } => {}
            Message::Write { path, value, claim, .. } => {
                self.claim(claim);
                self.text(Parameter::Part, path);
                self.json(Parameter::Value, value)?;
            }
        }
        Ok(())
    }
}

/// Reads the parameters of one interaction, which any program may have sent.
pub(super) struct Decoder<'a> {
    pub handles: &'a Handles,
    pub values: &'a ParameterHandleValueMap,
}

impl Decoder<'_> {
    fn get(&self, parameter: Parameter) -> Option<&Bytes> {
        self.values.get(self.handles.parameters[parameter as usize]?)
    }

    fn fault(&self, parameter: Parameter, what: &str) -> Error {
        model_error!("the parameter {parameter:?} of an interaction {} {what}", self.handles.name)
    }

    fn required<T>(&self, parameter: Parameter, read: impl Fn(&Self, Parameter) -> Result<Option<T>>) -> Result<T> {
        read(self, parameter)?.ok_or_else(|| self.fault(parameter, "is missing"))
    }

    /// The elements of a variable array, each of `size` bytes.
    fn elements(&self, parameter: Parameter, size: usize, datatype: &str) -> Result<Option<&[u8]>> {
        let Some(bytes) = self.get(parameter) else { return Ok(None) };
        let found = bytes
            .split_first_chunk()
            .and_then(|(count, rest)| rest.get(..usize::try_from(u32::from_be_bytes(*count)).ok()?.checked_mul(size)?));
        found.map(Some).ok_or_else(|| self.fault(parameter, &format!("is not an {datatype}")))
    }

    pub fn text(&self, parameter: Parameter) -> Result<Option<String>> {
        let Some(bytes) = self.elements(parameter, 2, "HLAunicodeString")? else { return Ok(None) };
        let mut text = String::with_capacity(bytes.len() / 2);
        for c in char::decode_utf16(bytes.as_chunks().0.iter().map(|&unit| u16::from_be_bytes(unit))) {
            text.push(c.map_err(|_| self.fault(parameter, "is not valid UTF-16"))?);
        }
        Ok(Some(text))
    }

    pub fn opaque(&self, parameter: Parameter) -> Result<&[u8]> {
        Ok(self.elements(parameter, 1, "HLAopaqueData")?.unwrap_or_default())
    }

    fn eight(&self, parameter: Parameter) -> Result<Option<[u8; 8]>> {
        let bytes = self.get(parameter).map(|bytes| <[u8; 8]>::try_from(&bytes[..]));
        bytes.transpose().map_err(|_| self.fault(parameter, "does not have 8 bytes"))
    }

    fn json<T: DeserializeOwned>(&self, parameter: Parameter) -> Result<Option<T>> {
        let value = self.text(parameter)?.map(|text| serde_json::from_str(&text));
        value.transpose().map_err(|why| self.fault(parameter, &format!("is not the JSON that it should be: {why}")))
    }

    /// `last` is the element of the channel's last message, which is usually this one's too.
    fn claim(&self, last: &mut Arc<str>) -> Result<Claim> {
        let bytes = self.elements(Parameter::Element, 2, "HLAunicodeString")?.unwrap_or_default();
        if !last.encode_utf16().map(u16::to_be_bytes).eq(bytes.as_chunks().0.iter().copied()) {
            *last = self.text(Parameter::Element)?.unwrap_or_default().into();
        }
        Ok(Claim {
            priority: self.eight(Parameter::Priority)?.map_or(0, i64::from_be_bytes),
            element: last.clone(),
            ticket: self.eight(Parameter::Ticket)?.map_or(0, u64::from_be_bytes),
        })
    }

    pub fn message(&self, channel: Channel, time: f64, last_element: &mut Arc<str>) -> Result<Message> {
        let count = |parameter| self.required(parameter, Self::eight).map(u64::from_be_bytes);
        Ok(match channel {
            Channel::Transfer(link) => {
                let entity = Entity {
                    name: self.required(Parameter::Entity, Self::text)?,
                    created: self.eight(Parameter::Created)?.map_or(time, f64::from_be_bytes),
                    attributes: self.json(Parameter::Attributes)?.unwrap_or_default(),
                };
                if !entity.created.is_finite() {
                    return Err(self.fault(Parameter::Created, "is not a finite number"));
                }
                Message::Transfer { link, entity, claim: self.claim(last_element)? }
            }
            Channel::Accept(link) => Message::Accept { link, ticket: count(Parameter::Ticket)? },
            Channel::Room(link) => Message::Room { link, limit: count(Parameter::Limit)? },
            Channel::Seize(resource) => Message::Seize { resource, claim: self.claim(last_element)? },
            Channel::Release(resource) => Message::Release { resource },
            Channel::Raise(event) => Message::Raise { event },
            Channel::Write(variable) => Message::Write {
                variable,
                path: self.text(Parameter::Part)?.unwrap_or_default(),
                value: self.required(Parameter::Value, Self::json)?,
                claim: self.claim(last_element)?,
            },
        })
    }
}

/// One side of the conversation between federates and their conductor.
pub(super) struct Notes {
    rti: RtiAmbassador,
    name: String,
    handles: Vec<(Note, Handles)>,
}

impl Notes {
    /// The conductor sends only `Stop`, and the federates all the rest.
    pub fn open(rti: &RtiAmbassador, name: &str) -> Result<Self> {
        let mut handles = Vec::new();
        for note in Note::ALL {
            let found = Handles::look_up(rti, &Class::of_note(note))?;
            if (note == Note::Stop) == (name == crate::plan::CONDUCTOR) {
                rti.publish_interaction_class(found.class)?;
            } else {
                rti.subscribe_interaction_class(found.class)?;
            }
            handles.push((note, found));
        }
        Ok(Self { rti: rti.clone(), name: name.to_owned(), handles })
    }

    /// A federate that fails resigns, which frees the others before the conductor's `Stop` could reach them.
    pub fn hear_of_failures(&self) -> Result<()> {
        Ok(self.rti.subscribe_interaction_class(self.handles[Note::Failure as usize].1.class)?)
    }

    pub fn send(&self, note: Note, content: &[u8]) -> Result<()> {
        let (handles, mut buffer) = (&self.handles[note as usize].1, BytesMut::new());
        let mut encoder = Encoder::new(handles, &mut buffer);
        encoder.text(Parameter::Federate, &self.name);
        encoder.opaque(Parameter::Content, content);
        Ok(self.rti.send_interaction(handles.class, encoder.values, Bytes::new())?)
    }

    /// The kind of note that an interaction is, if it is one, and its parameters.
    pub fn read<'a>(
        &'a self,
        class: InteractionClassHandle,
        values: &'a ParameterHandleValueMap,
    ) -> Option<(Note, Decoder<'a>)> {
        let (note, handles) = self.handles.iter().find(|(_, handles)| handles.class == class)?;
        Some((*note, Decoder { handles, values }))
    }
}
