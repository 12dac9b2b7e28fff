//! What papers call the built-in families.

use super::Family;

/// Those that papers write in capitals.
const ABBREVIATIONS: &str = "abm1 abm2 alm awtm bam bscp bwatec cct drum dsm essm etm gpeb mbm \
    mlcp pam ppp pr r4abm rad scg ssm tosam vct";

impl Family {
    /// Its name in a paper's table. Where papers have none, that is ours, with a capital.
    pub(crate) fn title(&self) -> String {
        let own = match self.name {
            "exact-u" => "Exact",
            "roba" => "S-RoBA",
            "roba-u" => "U-RoBA",
            "roba-as" => "AS-RoBA",
            "lmul" => "L-Mul",
            "dralm" => "DR-ALM",
            "drum-s" => "Signed DRUM",
            "ssm-s" => "Signed SSM",
            "cct-signed" => "Signed CCT",
            "recct" => "OPEB-CCT",
            "mitchell-w" => "Mitch-w",
            "booth-dt" => "D-T Booth",
            "booth-pt" => "P-T Booth",
            "booth4" => "Radix-4 Booth",
            name if ABBREVIATIONS.split(' ').any(|x| x == name) => return name.to_uppercase(),
            name => return name[..1].to_uppercase() + &name[1..],
        };
        own.into()
    }
}
