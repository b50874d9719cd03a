import type { ReactNode } from "react";

import { mutate } from "../../api/client";
import { graphql } from "../../api/graphql";
import { useData } from "../../api/hooks";
import { Action } from "../../forms/action";
import { Form, refused } from "../../forms/form";
import { Picture } from "../../forms/picture";
import { coverAddress, CoverPicture } from "../../reader/cover-picture";
import { toast } from "../../ui/toasts";

const Shown = graphql(`query EditedCover($id: ID!) { instance(id: $id) { coverUrl hasUploadedCover } }`);
const Save = graphql(
  `mutation CoverSet($input: InstanceCoverSetInput!) { instanceCoverSet(input: $input) { errors { ...Refusal } } }`,
);

function originOf(url: string): string {
  const host = URL.parse(url)?.host ?? url;
  return coverAddress(url)
    ? `Its cover comes from ${host}.`
    : `Its record links to a cover at ${host}. That is shown once an admin has listed the host in the library’s settings.`;
}

export function CoverEditor({ id }: { id: string }): ReactNode {
  const { instance } = useData(Shown, { id });
  if (!instance) return null;
  const { coverUrl, hasUploadedCover } = instance;
  const save = (image: string | null) => mutate(Save, { input: { instanceId: id, image } });
  return (
    <div className="stack">
      <div className="actions">
        <CoverPicture url={coverUrl} alt="The present cover" />
        {hasUploadedCover ? (
          <Action run={() => save(null)} confirm="The uploaded picture will be deleted." done="The cover is removed.">
            Remove this cover
          </Action>
        ) : (
          <p className="muted">{coverUrl ? originOf(coverUrl) : "This edition has no cover yet."}</p>
        )}
      </div>
      <Form
        key={coverUrl}
        label="Save the cover"
        initial={{ image: null as string | null }}
        submit={({ image }) => (image ? save(image) : Promise.resolve(refused("image", "Choose a picture first.")))}
        onDone={() => toast("The cover is saved.")}
      >
        <Picture
          name="image"
          label="A new cover"
          hint="A scan or a photograph of the front, of any size."
          width={640}
          alt="The new cover"
          look="cover-picture loaded"
        />
      </Form>
    </div>
  );
}
