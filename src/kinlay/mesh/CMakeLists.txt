kinlay_layer(mesh)
