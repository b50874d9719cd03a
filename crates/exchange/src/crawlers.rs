//! What search engines and browsers read about the site: its sitemap, its `robots.txt` and its OpenSearch description.

use stemma_formats::write::xml::{DECLARATION, Xml};
use stemma_model::id::Id;
use stemma_search::{Index, List};

use crate::{CatalogReader, Result};

const SITEMAP_NAMESPACE: &str = "http://www.sitemaps.org/schemas/sitemap/0.9";
const OPEN_SEARCH_NAMESPACE: &str = "http://a9.com/-/spec/opensearch/1.1/";
/// The most addresses that the protocol allows in one sitemap.
const MAX_SITEMAP_URLS: usize = 50_000;
/// The most characters that OpenSearch allows in a short name.
const MAX_SHORT_NAME: usize = 16;
/// The paths that are private, or that have no end of pages. `/graphql` is open, since a crawler that runs the web app
/// needs it.
const UNCRAWLED: [&str; 13] = [
    "account",
    "browse",
    "calendars/",
    "daia",
    "graphiql",
    "oai",
    "reconcile",
    "search",
    "shelf",
    "sign-in",
    "sparql",
    "sru",
    "staff",
];

impl CatalogReader {
    pub fn robots(&self) -> String {
        let root = url::Url::parse(&self.base_url).map_or("/".into(), |url| url.path().to_owned());
        let rules: String = UNCRAWLED.iter().map(|path| format!("Disallow: {root}{path}\n")).collect();
        format!("User-agent: *\n{rules}\nSitemap: {}sitemap.xml\n", self.base_url)
    }

    /// Returns the sitemap of the public works and editions, or one page of it. Returns `None` past the last page.
    pub fn sitemap(&self, index: &Index, page: Option<usize>) -> Result<Option<String>> {
        let ids = [index.all_in(&List::Works)?, index.all_in(&List::Instances { source: None })?].concat();
        Ok(sitemap(&self.base_url, &ids, page))
    }

    /// Returns the description by which a browser adds the catalog to its search engines.
    pub fn open_search(&self, library: &str) -> String {
        let short_name: String = library.chars().take(MAX_SHORT_NAME).collect();
        let template = format!("{}search?q={{searchTerms}}", self.base_url);
        let mut xml = Xml::default();
        xml.markup(DECLARATION).element("OpenSearchDescription", &[("xmlns", OPEN_SEARCH_NAMESPACE)], |xml| {
            xml.leaf("ShortName", &[], short_name.trim_end());
            xml.leaf("Description", &[], &format!("Search the catalog of {library}"));
            xml.leaf("InputEncoding", &[], "UTF-8");
            xml.element("Url", &[("type", "text/html"), ("method", "get"), ("template", &template)], |_| {});
        });
        xml.finish()
    }
}

/// With no page given, a sitemap that is too long is an index of its pages, which count from 1.
fn sitemap(base_url: &str, ids: &[Id], page: Option<usize>) -> Option<String> {
    let mut pages = ids.chunks(MAX_SITEMAP_URLS);
    let urls = |ids: &[Id]| Vec::from_iter(ids.iter().map(|id| format!("{base_url}{id}")));
    let (root, entry, locations) = match page {
        Some(page) => ("urlset", "url", urls(pages.nth(page.checked_sub(1)?)?)),
        None if pages.len() <= 1 => ("urlset", "url", urls(ids)),
        None => {
            let pages = (1..=pages.len()).map(|page| format!("{base_url}sitemap.xml?page={page}"));
            ("sitemapindex", "sitemap", pages.collect())
        }
    };
    let mut xml = Xml::default();
    xml.markup(DECLARATION).element(root, &[("xmlns", SITEMAP_NAMESPACE)], |xml| {
        for location in &locations {
            xml.element(entry, &[], |xml| _ = xml.leaf("loc", &[], location));
        }
    });
    Some(xml.finish())
}

#[cfg(test)]
mod tests {
    use stemma_model::id::Kind;

    use super::*;

    #[test]
    fn a_long_sitemap_is_an_index_of_pages() {
        let ids: Vec<Id> = (1..=50_001).map(|number| Id::new(Kind::Work, number)).collect();
        let page = |number| sitemap("https://example.org/", &ids, number);
        assert!(page(None).unwrap().contains("<loc>https://example.org/sitemap.xml?page=2</loc>"));
        assert_eq!(page(Some(1)).unwrap().matches("<loc>").count(), 50_000);
        assert!(page(Some(2)).unwrap().contains("<loc>https://example.org/w50001</loc>"));
        assert_eq!([page(Some(0)), page(Some(3))], [None, None]);
    }
}
