//! The same depot in every format, and as people save it.

use tutti_fom::{Edition, ErrorKind, Model, Module, Order, Switch, TransportationId, standard_xml};

use crate::{assert_refused, content, load, model, xml};

const FED: &str = include_str!("../fixtures/fed/depot.fed");
const XML_2000: &str = include_str!("../fixtures/xml/depot-2000.xml");
const XML_2010: &str = include_str!("../fixtures/xml/depot-2010.xml");
const TOML: &str = r#"
[dimensions]
Zone = 16
[objects.Vehicle.attributes]
Name = { type = "string", order = "receive" }
Position = { type = "f64[3]", transportation = "best_effort", dimensions = ["Zone"] }
[objects.Vehicle.Truck.attributes]
"Größe" = { type = "i32", order = "receive" }
[interactions.Recall]
order = "receive"
transportation = "best_effort"
dimensions = "Zone"
parameters.Reason = "ascii"
"#;

#[test]
fn every_format_gives_the_same_classes() {
    use Edition::*;
    for (text, edition) in [(FED, Hla13), (XML_2000, Ieee2000), (XML_2010, Ieee2010), (TOML, Ieee2010)] {
        let model = model(&[text]);
        assert_eq!((model.modules()[0].edition(), model.warnings()), (edition, &[][..]));
        let (objects, zone) = (model.objects(), model.dimensions().find("Zone").unwrap());
        let truck = objects.find("Vehicle.Truck").unwrap();
        assert_eq!(objects.find("HLAobjectRoot.Vehicle.Truck"), Some(truck));
        assert_eq!(
            (objects.find("Truck"), objects.find_short("Truck"), objects.find("Manager")),
            (None, Some(truck), None)
        );

        let attributes: Vec<_> = objects.members(truck).map(|id| objects.member(id)).collect();
        let attributes: Vec<_> =
            attributes.iter().map(|each| (each.name(), each.order(), each.transportation())).collect();
        let expected = [
            ("HLAprivilegeToDeleteObject", Order::TimeStamp, TransportationId::RELIABLE),
            ("Name", Order::Receive, TransportationId::RELIABLE),
            ("Position", Order::TimeStamp, TransportationId::BEST_EFFORT),
            ("Größe", Order::Receive, TransportationId::RELIABLE),
        ];
        assert_eq!(attributes, expected, "{edition}");
        let dimensions = |name| objects.attribute_dimensions(truck, objects.find_member(truck, name).unwrap());
        assert_eq!((dimensions("Position"), dimensions("Name")), (vec![zone], vec![]));

        let recall = model.interactions().find("Recall").unwrap();
        assert_eq!(model.interactions().class(recall).order(), Order::Receive);
        assert_eq!(model.interactions().dimensions(recall), [zone]);
    }
}

#[test]
fn files_as_people_save_them_read_alike() {
    for text in [FED, XML_2000, XML_2010, TOML] {
        let units = || text.encode_utf16();
        let latin1: Vec<u8> = text.chars().map(|c| u8::try_from(c).unwrap()).collect();
        let variants: [(&str, Vec<u8>); 9] = [
            ("byte-order mark", format!("\u{feff}{text}").into()),
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("Ctrl-Z", format!("\n{text}\u{1a}").into()),
            ("UTF-16LE", [0xfeff].into_iter().chain(units()).flat_map(u16::to_le_bytes).collect()),
            ("UTF-16BE", [0xfeff].into_iter().chain(units()).flat_map(u16::to_be_bytes).collect()),
            ("UTF-16 unmarked", units().flat_map(u16::to_le_bytes).collect()),
            ("UTF-32", ['\u{feff}'].into_iter().chain(text.chars()).flat_map(|c| u32::from(c).to_le_bytes()).collect()),
            ("Windows-1252", latin1),
        ];
        for (variant, bytes) in variants {
            let saved = Model::new(&[Module::parse("saved", bytes).expect(variant)]).expect(variant);
            assert_eq!(content(&saved), content(&model(&[text])), "{variant}");
            assert_eq!(saved.warnings().len(), usize::from(variant == "Windows-1252"), "a guess is told: {variant}");
        }
    }
}

#[test]
fn a_declared_code_page_is_followed() {
    let mut bytes = b"<?xml version='1.0' encoding='windows-1251'?>".to_vec();
    bytes.extend(b"<objectModel><objects><objectClass name='\xc4\xee\xec'/></objects></objectModel>");
    let model = Model::new(&[Module::parse("a", bytes).unwrap()]).unwrap();
    assert!(model.objects().find("Дом").is_some() && model.warnings().is_empty());
}

#[test]
fn xml_as_people_type_it_reads_alike() {
    let prefixed = XML_2010.replace("</", "\0").replace('<', "<h:").replace('\0', "</h:").replace("<h:?", "<?");
    let variants = [
        prefixed.replace("xmlns=", "xmlns:h="),
        XML_2010.replace("<name>", "<name>\n  ").replace("</order>", "\u{a0} </order>"),
        XML_2010.replace("Vehicle", "Veh<!-- ! -->&#105;<![CDATA[cle]]>"),
        XML_2010
            .replace("Receive", "RECEIVE")
            .replace("TimeStamp", "timestamp")
            .replace("HLAbestEffort", "hlabesteffort"),
        XML_2010
            .replace("objectClass", "ObjectClass")
            .replace("\"true\"", "\"True\"")
            .replace("fixedArray", "FIXEDARRAY"),
        XML_2010.replace("<sharing>", "<x:name xmlns:x='urn:tool'>Other</x:name><sharing>"),
        XML_2010.replace(" xmlns=\"http://standards.ieee.org/IEEE1516-2010\"", ""),
    ];
    for variant in variants {
        let typed = model(&[&variant]);
        assert_eq!((content(&typed), typed.warnings()), (content(&model(&[XML_2010])), &[][..]), "{variant}");
    }
}

#[test]
fn a_misspelt_element_or_datatype_is_a_warning_with_a_suggestion() {
    let model = model(&[&XML_2010.replace("parameter>", "paramter>").replace("HLAinteger32BE", "HLAInteger32BE")]);
    let warnings = tutti_fom::source::render(model.warnings());
    assert!(warnings.contains("did you mean `parameter`?") && warnings.contains("did you mean `HLAinteger32BE`?"));
}

#[test]
fn a_misspelt_root_is_a_warning() {
    let model = model(&[&XML_2010.replace("HLAobjectRoot", "HLAobjectRot")]);
    assert!(model.warnings()[0].to_string().contains("did you mean `HLAobjectRoot`?"));
}

#[test]
fn an_error_shows_its_place() {
    let expected = "attribute `Name` has `Recieve` as its order
  --> a:13:18
 13 | <order>Recieve</order>
    |        ^^^^^^^
  help: did you mean `Receive`?";
    assert_eq!(load(&[&XML_2010.replacen("Receive", "Recieve", 1)]).unwrap_err().to_string(), expected);
}

#[test]
fn broken_files_are_refused_with_their_cause() {
    assert_refused(&[""], &["empty"]);
    assert_refused(&["PK\u{3}\u{4}\0\0zip"], &["not a text file"]);
    assert_refused(&["<html></html>"], &["not an HLA object model"]);
    assert_refused(&[&XML_2010.replace("Truck", "R & D")], &["a:23:", "&amp;"]);
    assert_refused(&[&XML_2010.replace("<dimension>Zone", "<dimension>Zoen")], &["a:18:", "did you mean `Zone`?"]);
    assert_refused(&[&XML_2010.repeat(2)], &["another element follows"]);
    assert_refused(&[&FED.replace("Reason))", "Reason)))")], &["closes nothing"]);
    assert_refused(&[&FED.replace("Name reliable receive", "Name")], &["a:12:", "needs a transportation"]);
}

#[test]
fn no_cut_file_is_accepted() {
    for text in [FED, XML_2000, XML_2010] {
        for end in (0..text.trim_end().len()).step_by(7) {
            assert_eq!(Module::parse("a", &text.as_bytes()[..end]).unwrap_err().kind(), ErrorKind::Unreadable, "{end}");
        }
    }
}

#[test]
fn a_switch_that_is_not_given_is_not_off() {
    let model = model(&[&xml(2025, "<switches><nonRegulatedGrant/><allowRelaxedDDM isEnabled='1'/></switches>")]);
    let switches = [Switch::NonRegulatedGrant, Switch::AllowRelaxedDdm, Switch::AutoProvide];
    assert_eq!(switches.map(|switch| model.switch(switch)), [Some(false), Some(true), None]);
    assert_eq!(model.automatic_resign_action(), None);
}

#[test]
fn standard_xml_translates_all_but_xml() {
    let utf16: Vec<u8> = XML_2010.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(standard_xml("a", &utf16).unwrap(), utf16);
    for text in [TOML, FED, crate::EVERYTHING] {
        let sent = String::from_utf8(standard_xml("a", text.as_bytes()).unwrap().into_owned()).unwrap();
        assert!(sent.starts_with("<?xml"));
        assert_eq!(content(&model(&[&sent])), content(&model(&[text])));
    }
}
