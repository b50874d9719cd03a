//! The names of the best-known places.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

/// The continents, countries and American states that most often subdivide a heading.
const PLACES: &str = "Africa|America|Antarctica|Arctic regions|Asia|Central America|Developing countries|Europe|\
    European Union countries|Latin America|Middle East|North America|South America|\
    Afghanistan|Algeria|Argentina|Australia|Austria|Bangladesh|Belgium|Brazil|Canada|Chile|China|Colombia|Cuba|\
    Czech Republic|Denmark|Egypt|England|Ethiopia|Finland|France|Germany|Ghana|Great Britain|Greece|Hungary|India|\
    Indonesia|Iran|Iraq|Ireland|Israel|Italy|Japan|Kenya|Korea|Lebanon|Malaysia|Mexico|Morocco|Netherlands|\
    New Zealand|Nigeria|Norway|Pakistan|Palestine|Peru|Philippines|Poland|Portugal|Romania|Rome|Russia|Saudi Arabia|\
    Scotland|South Africa|Soviet Union|Spain|Sweden|Switzerland|Syria|Taiwan|Thailand|Turkey|Ukraine|United States|\
    Vietnam|Wales|\
    Alabama|Alaska|Arizona|Arkansas|California|Colorado|Connecticut|Delaware|Florida|Georgia|Guam|Hawaii|Idaho|\
    Illinois|Indiana|Iowa|Kansas|Kentucky|Louisiana|Maine|Maryland|Massachusetts|Michigan|Minnesota|Mississippi|\
    Missouri|Montana|Nebraska|Nevada|New Hampshire|New Jersey|New Mexico|New York|North Carolina|North Dakota|Ohio|\
    Oklahoma|Oregon|Pennsylvania|Puerto Rico|Rhode Island|South Carolina|South Dakota|Tennessee|Texas|Utah|Vermont|\
    Virginia|Washington|West Virginia|Wisconsin|Wyoming";

/// Whether a name is exactly that of a well-known place.
pub fn is_well_known(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| PLACES.split('|').collect());
    NAMES.contains(name)
}
